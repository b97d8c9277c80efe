package main

import (
	"github.com/gospf/gospf/internal/cli/operate"
	"github.com/gospf/gospf/internal/show"
	"github.com/gospf/gospf/internal/show/decode"
	"github.com/gospf/gospf/internal/show/webmap"
)

var richForms = show.RichForms{LSA: decode.LSA, Page: webmap.Write}

func init() {
	root.AddCommand(operate.Commands(richForms)...)
}

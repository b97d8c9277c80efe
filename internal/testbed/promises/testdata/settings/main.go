// Settings is built against each release. Without arguments it prints the keys of a configuration file, one a line.
// Given a file, it prints what package config reads from it, as JSON.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"reflect"
	"strings"

	"github.com/gospf/gospf/config"
)

func main() {
	if len(os.Args) == 1 {
		printKeys("", reflect.TypeFor[config.Config]())
		return
	}
	c, err := config.Load(os.Args[1])
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(c)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func printKeys(path string, t reflect.Type) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return
	}
	for field := range t.Fields() {
		key, options, _ := strings.Cut(field.Tag.Get("toml"), ",")
		switch {
		case field.Anonymous:
			printKeys(path, field.Type)
		case key != "" && key != "-":
			fmt.Println(path + key)
			if strings.Contains(options, "short") {
				fmt.Println(path + key + " in place of its table")
			}
			printKeys(path+key+".", field.Type)
		}
	}
}

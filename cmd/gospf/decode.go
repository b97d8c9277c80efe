package main

import (
	"bufio"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/show/decode"
)

func init() {
	var asJSON, brief, withBFD bool
	cmd := &cobra.Command{
		Use:   "decode FILE",
		Short: "Explain the OSPF and BFD packets in a pcap or pcapng file",
		Long: `Prints every OSPFv2 and OSPFv3 packet in a capture, with its LSAs and its LLS TLVs,
those of the MANET extensions included, and checks the checksums. It prints BFD packets too.
The file may be gzipped. A FILE of "-" is standard input.`,
		Example: `  gospf decode lab.pcap
  gospf decode --json lab.pcap | jq 'select(.errors)'
  tcpdump -U -w - -i eth0 proto ospf | gospf decode --brief -`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case asJSON && brief:
				return cli.Usagef("--json and --brief exclude each other")
			case asJSON && withBFD:
				return runDecode(cmd, args[0], decode.JSONWithBFD)
			case asJSON:
				return runDecode(cmd, args[0], decode.JSON)
			case brief:
				return runDecode(cmd, args[0], decode.Brief)
			}
			return runDecode(cmd, args[0], decode.Text)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object for each OSPF packet")
	cmd.Flags().BoolVar(&withBFD, "bfd", false, "with --json, print BFD packets too")
	cmd.Flags().BoolVar(&brief, "brief", false, "print one line for each packet")
	root.AddCommand(cmd)
}

func runDecode(cmd *cobra.Command, name string, format decode.Format) error {
	in, name, err := openInput(cmd, name)
	if err != nil {
		return err
	}
	defer in.Close()
	out := bufio.NewWriter(cmd.OutOrStdout())
	warnings, err := decode.Print(out, flushFirst{in, out}, format)
	flushErr := out.Flush()
	for _, w := range warnings {
		cmd.PrintErrf("%s: warning: %s\n", name, w)
	}
	if err != nil && cmd.Context().Err() == nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return flushErr
}

// flushFirst shows what has been decoded before waiting for more of a live capture.
type flushFirst struct {
	r   io.Reader
	out *bufio.Writer
}

func (f flushFirst) Read(p []byte) (int, error) {
	_ = f.out.Flush() // the writer keeps its error for the next Write
	return f.r.Read(p)
}

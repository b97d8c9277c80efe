package config_test

import (
	"fmt"

	"github.com/gospf/gospf/config"
)

func ExampleParse() {
	_, err := config.Parse("gospfd.toml", []byte(`[[instance]]
version = 2
[[instance.interface]]
name = "eth0"
helo-interval = 1
`))
	fmt.Println(err)
	// Output: gospfd.toml:5: instance.interface.helo-interval: unknown key: did you mean "hello-interval"?
}

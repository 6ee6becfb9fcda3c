// Pairs prints every way to read a key and a value in a text.
package main

import (
	"context"
	"fmt"
	"log"

	"spanex"
)

var pairs = spanex.MustCompile(`(?<key>\w+)=(?<value>\w+)`)

func main() {
	ctx, text := context.Background(), "ab=cd"
	index, err := pairs.IndexString(ctx, text)
	if err != nil {
		log.Fatal(err)
	}
	defer index.Close()

	for m, err := range index.All(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		key, _ := m.Named("key")
		value, _ := m.Named("value")
		fmt.Println(text[key.Start:key.End], text[value.Start:value.End])
	}
}

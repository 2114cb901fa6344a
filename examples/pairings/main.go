// Pairings suggests what to try with an ingredient: the members of its
// community that do not yet share a dish with it.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/heatwalk/heatwalk"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: pairings DB INGREDIENT")
	}
	db, err := heatwalk.Open(os.Args[1], &heatwalk.Options{ReadOnly: true})
	if err != nil {
		log.Fatal(err)
	}
	err = suggest(context.Background(), db, os.Args[2])
	err = errors.Join(err, db.Close())
	if err != nil {
		log.Fatal(err)
	}
}

func suggest(ctx context.Context, db *heatwalk.DB, ingredient string) error {
	community, err := db.Cluster(ctx, heatwalk.Query{Seeds: []string{ingredient}})
	if err != nil {
		return err
	}
	for _, member := range community.Members {
		known, err := db.HasEdge(ctx, ingredient, member)
		if err != nil {
			return err
		}
		if !known && member != ingredient {
			fmt.Printf("Try %s with %s.\n", ingredient, member)
		}
	}
	return nil
}

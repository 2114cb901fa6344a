// Package naming decides which vertex a text means: a name, a label, or "label [name]".
package naming

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/heatwalk/heatwalk/adjacency"
	"github.com/heatwalk/heatwalk/internal/errs"
)

// Resolve returns some names or labels as names. One that is neither stays as it is.
func Resolve(ctx context.Context, graph *adjacency.Graph, given []string) ([]string, error) {
	if graph.Schema().Label == "" {
		return given, nil
	}
	r, names := graph.NewReader(), slices.Clone(given)
	known, err := r.Has(ctx, given)
	if err != nil {
		return nil, err
	}
	for i, label := range given {
		if known[i] {
			continue
		}
		found, err := r.Labelled(ctx, label, mostListed+1)
		if err == nil && len(found) == 0 {
			names[i], err = nameInBrackets(ctx, graph, label)
		}
		switch {
		case err != nil:
			return nil, err
		case len(found) == 1:
			names[i] = found[0].Name
		case len(found) > 1:
			return nil, errSharedLabel(graph, label, found)
		}
	}
	return names, nil
}

// mostListed is how many of the vertices that share a label a message names.
const mostListed = 10

func errSharedLabel(graph *adjacency.Graph, label string, found []adjacency.Found) error {
	if !graph.Suggests() {
		return errs.Newf(errs.ErrUnknownVertex, "several vertices have the label %.200q; give a name instead", label)
	}
	var listed []string
	for _, f := range found {
		listed = append(listed, fmt.Sprintf("%.200q", f.Name))
	}
	if len(listed) > mostListed {
		listed[mostListed] = "others"
	}
	return errs.Newf(errs.ErrUnknownVertex, "several vertices have the label %.200q; give one of their names: %s",
		label, strings.Join(listed, ", "))
}

// nameInBrackets returns the name in "label [name]" if that vertex has that label, and otherwise all of the text.
func nameInBrackets(ctx context.Context, graph *adjacency.Graph, text string) (string, error) {
	open := strings.LastIndex(text, " [")
	if open <= 0 || !strings.HasSuffix(text, "]") {
		return text, nil
	}
	label, name := text[:open], text[open+2:len(text)-1]
	attributes, err := graph.NewReader().Attributes(ctx, []string{name})
	if err != nil || graph.Schema().LabelOf(attributes[0]) != label {
		return text, err
	}
	return name, nil
}

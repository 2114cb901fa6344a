//go:build unix

package xlsx

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/heatwalk/heatwalk/adjacency/edgefile"
	"github.com/heatwalk/heatwalk/internal/testkit/must"
)

func TestSharedStringsThatDoNotFitOnDiskAreAnError(t *testing.T) {
	// The limit on the size of files holds for a whole process.
	const inChild = "HEATWALK_TEST_CHILD"
	if os.Getenv(inChild) == "" {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), inChild+"=1")
		if out, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return
	}
	var texts, sheet strings.Builder
	var want []string
	for i := range 5000 {
		fmt.Fprintf(&texts, "<si><t>source%040d</t></si><si><t>target%040[1]d</t></si>", i)
		fmt.Fprintf(&sheet, `<row><c t="s"><v>%d</v></c><c t="s"><v>%d</v></c></row>`, 2*i, 2*i+1)
		want = append(want, fmt.Sprintf("source%040d>target%040[1]d", i))
	}
	content := bookWithStrings(t, texts.String(), "S", sheet.String())
	options := edgefile.Options{Header: "no"}
	got, _, err := read(t, content, options)
	must.Succeed(t, err)
	must.Equal(t, strings.Fields(got), want)

	var limit syscall.Rlimit
	must.Succeed(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	limit.Cur = 4000 * 92 // the strings of all but the last thousand rows
	must.Succeed(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	_, _, err = read(t, content, options)
	must.Fail(t, err, syscall.EFBIG)
}

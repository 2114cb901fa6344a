package edgefile

import (
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func TestOneGraphAsProgramsSaveIt(t *testing.T) {
	for program, text := range map[string]string{
		"Excel, CSV UTF-8":   "\ufeffSource,Target,Weight\r\nZoë,\"Vale, A.\",0.5\r\n\"Vale, A.\",007,2\r\n,,\r\n",
		"Excel in German":    encoded(t, charmap.Windows1252, "Source;Target;Weight\r\nZoë;Vale, A.;0,5\r\nVale, A.;007;2\r\n"),
		"Excel, Unicode":     encoded(t, charsetUTF16LE.Decoder, "\ufeffSource\tTarget\tWeight\r\nZoë\t\"Vale, A.\"\t0.5\r\n\"Vale, A.\"\t007\t2\r\n"),
		"Numbers":            "Table 1\nSource,Target,Weight\nZoë,\"Vale, A.\",0.5\n\"Vale, A.\",007,2",
		"PowerShell":         "#TYPE System.Management.Automation.PSCustomObject\r\n\"source\",\"target\",\"weight\"\r\n\"Zoë\",\"Vale, A.\",\"0.5\"\r\n\"Vale, A.\",\"007\",\"2\"\r\n",
		"Python on Windows":  "source,target,weight\r\r\nZoë,\"Vale, A.\",0.5\r\r\n\"Vale, A.\",007,2\r\r\n",
		"pandas":             ",source,target,weight\n0,Zoë,\"Vale, A.\",0.5\n1,\"Vale, A.\",007,2.0\n",
		"pandas, own names":  ",u,v,weight\n0,Zoë,\"Vale, A.\",0.5\n1,\"Vale, A.\",007,2.0\n",
		"R write.csv":        "\"\",\"from\",\"to\",\"weight\"\n\"1\",\"Zoë\",\"Vale, A.\",0.5\n\"2\",\"Vale, A.\",\"007\",2\n",
		"R write.csv2":       "\"\";\"from\";\"to\";\"weight\"\n\"1\";\"Zoë\";\"Vale, A.\";0,5\n\"2\";\"Vale, A.\";\"007\";2\n",
		"R write.table":      "\"from\" \"to\" \"weight\"\n\"1\" \"Zoë\" \"Vale, A.\" 5e-01\n\"2\" \"Vale, A.\" \"007\" 2\n",
		"R write.table, tab": "V1\tV2\tweight\nZoë\tVale, A.\t0.5\nVale, A.\t007\t2\n",
	} {
		edges, _, err := collect(t, usualLimits, auto, textInput("f", text))
		if want := "Zoë>Vale, A.:0.5 Vale, A.>007:2"; err != nil || show(edges) != want {
			t.Errorf("%s: got %q, %v", program, show(edges), err)
		}
	}
}

package grid

import "testing"

func TestTableIsAlignedMarkdown(t *testing.T) {
	table := New(1, "Name", "≤ ms")
	table.Addf("%s|%s", "transport", Number(12345.6))
	table.Add("ran", Number(-0.012345))
	const want = `| Name      |     ≤ ms |
| --------- | -------: |
| transport |    12346 |
| ran       | -0.01235 |
`
	if got := table.String(); got != want {
		t.Errorf("got\n%s", got)
	}
}

package nssmfclient

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// inputLabel marks the series that we add to a query's result. Its value is the input's number.
const inputLabel = "nsmf_input"

// promQuery is an operator's PromQL, extended to tell when its data were scraped.
//
// Prometheus stamps a result with the time of the query, and timestamp() sees
// through nothing but a bare selector. So for each selector that the query
// reads, we add the oldest and newest timestamp() of each subnet's series. All
// is one expression, and so comes from one view of the data.
type promQuery struct {
	// setting is the query's key in the configuration.
	setting string
	text    string
	inputs  int
	// alternatives is set if the query has "or" or "unless", so that a result may lack some inputs.
	alternatives bool
}

func newPromQuery(setting, expression, subnetLabel, directionLabel string) (promQuery, error) {
	tokens, err := lexPromQL(expression)
	if err != nil {
		return promQuery{}, fmt.Errorf("%s: %w", setting, err)
	}
	stamps := scrapeTimes(tokens)
	if len(stamps) == 0 {
		return promQuery{}, fmt.Errorf("%s: the query reads no metric", setting)
	}
	labels := strings.TrimSuffix(subnetLabel+", "+directionLabel, ", ")
	text := "(" + expression + "\n)" // The line break ends a comment.
	for i, stamp := range stamps {
		oldest, newest := fmt.Sprintf("min by (%s) (%s)", labels, stamp), fmt.Sprintf("max by (%s) (%s)", labels, stamp)
		text += fmt.Sprintf(` or label_replace(%s, %q, "%d", "", "")`, oldest, inputLabel, i)
		// The newest is sent only where it differs. Its leading zero keeps "or" from hiding it.
		text += fmt.Sprintf(` or label_replace(%s > %s, %q, "0%d", "", "")`, newest, oldest, inputLabel, i)
	}
	alternatives := slices.ContainsFunc(tokens, func(token string) bool { return isOneOf(token, "or", "unless") })
	return promQuery{setting: setting, text: text, inputs: len(stamps), alternatives: alternatives}, nil
}

const promString = `"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`[^`]*`"

// promToken matches a comment, a string, a whole {…} or […], a number or duration, a name, or one other character.
var promToken = regexp.MustCompile(`#.*|` + promString + `|\{(?:` + promString + `|#.*|[^}])*\}|\[[^\]]*\]|[0-9.][\w.]*|[A-Za-z_:][\w:]*|\S`)

func lexPromQL(expression string) ([]string, error) {
	tokens := slices.DeleteFunc(promToken.FindAllString(expression, -1), func(token string) bool { return token[0] == '#' })
	depth := 0
	for _, token := range tokens {
		switch token {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth < 0 || len(token) == 1 && strings.Contains("{}[]\"'`", token) {
			return nil, fmt.Errorf("unmatched %s", token)
		}
	}
	if depth > 0 {
		return nil, errors.New("unmatched (")
	}
	return tokens, nil
}

// scrapeTimes returns timestamp(selector) for each distinct selector, within
// whatever label_replace and label_join calls surround it in the query.
func scrapeTimes(tokens []string) []string {
	var stamps []string
	at := func(i int) string {
		if i < len(tokens) {
			return tokens[i]
		}
		return " "
	}
	for i := 0; i < len(tokens); i++ {
		token, next := tokens[i], at(i+1)
		switch {
		case isOneOf(token, "by", "without", "on", "ignoring", "group_left", "group_right") && next == "(":
			i = outside(tokens, i+2, ")")
		case isOneOf(token, "label_replace", "label_join") && next == "(":
			comma, end := outside(tokens, i+2, ",", ")"), outside(tokens, i+2, ")")
			for _, inner := range scrapeTimes(tokens[i+2 : comma]) {
				stamps = append(stamps, token+"("+inner+strings.Join(tokens[comma:end], "")+")")
			}
			i = end
		case token[0] == '{' || isMetricName(token, next):
			if token[0] != '{' && next[0] == '{' {
				token += next
				i++
			}
			if at(i + 1)[0] == '[' {
				i++
			}
			if isOneOf(at(i+1), "offset") && at(i+2) != "-" {
				token += " offset " + at(i+2)
			}
			stamps = append(stamps, "timestamp("+token+")")
		}
	}
	slices.Sort(stamps)
	return slices.Compact(stamps)
}

// outside finds the first wanted token from start on that is in no further parentheses.
func outside(tokens []string, start int, wanted ...string) int {
	depth := 0
	for i := start; i < len(tokens); i++ {
		switch {
		case depth == 0 && slices.Contains(wanted, tokens[i]):
			return i
		case tokens[i] == "(":
			depth++
		case tokens[i] == ")":
			depth--
		}
	}
	return len(tokens)
}

func isMetricName(token, next string) bool {
	first := token[0]
	return (first == '_' || first == ':' || (first|0x20)-'a' <= 'z'-'a') &&
		!isOneOf(next, "(", "by", "without") &&
		!isOneOf(token, "and", "or", "unless", "atan2", "bool", "offset", "group_left", "group_right", "inf", "nan")
}

// isOneOf ignores case, as PromQL's keywords do.
func isOneOf(token string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(token, word) })
}

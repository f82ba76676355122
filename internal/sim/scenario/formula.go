package scenario

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
)

const maxFormulaBytes = 2000

var decimalComma = regexp.MustCompile(`\d+,\d+`)

// formula is a function of the target x and the slice's scale s.
//
// expr parses it, and the tree becomes closures over float64: expr's own
// machine boxes every number, and a simulation draws millions of samples a second.
type formula func(x, s float64) float64

func compileFormula(text string) (formula, error) {
	if len(text) > maxFormulaBytes {
		return nil, fmt.Errorf("is longer than %d characters", maxFormulaBytes)
	}
	tree, err := parser.Parse(strings.ToLower(text))
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		return nil, fmt.Errorf("%q is not a formula: %s", text, cause)
	}
	if digits := decimalComma.FindString(text); digits != "" && ast.Find(tree.Node, hasThreeArguments) != nil {
		return nil, fmt.Errorf("%q: %s may be one number or two; use a decimal point, or a space after the comma", text, digits)
	}
	f, err := compile(tree.Node)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", text, err)
	}
	return f, nil
}

func hasThreeArguments(node ast.Node) bool {
	call, ok := node.(*ast.BuiltinNode)
	return ok && len(call.Arguments) > 2
}

func compile(node ast.Node) (formula, error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return constant(n.Value), nil
	case *ast.IdentifierNode:
		return variable(n.Value)
	case *ast.UnaryNode:
		return apply(n.Operator, &ast.IntegerNode{}, n.Node)
	case *ast.BinaryNode:
		return apply(n.Operator, n.Left, n.Right)
	case *ast.BuiltinNode:
		return call(n.Name, n.Arguments)
	case *ast.CallNode:
		return call(n.Callee.String(), n.Arguments)
	case *ast.ConditionalNode:
		return choose(n)
	}
	return nil, fmt.Errorf("%s is not arithmetic", node)
}

func compileAll(nodes ...ast.Node) ([]formula, error) {
	parts := make([]formula, len(nodes))
	for i, node := range nodes {
		var err error
		if parts[i], err = compile(node); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

func constant(v float64) formula { return func(_, _ float64) float64 { return v } }

func variable(name string) (formula, error) {
	switch name {
	case "x":
		return func(x, _ float64) float64 { return x }, nil
	case "s":
		return func(_, s float64) float64 { return s }, nil
	}
	return nil, fmt.Errorf("unknown name %s: a formula knows x and s", name)
}

func apply(operator string, left, right ast.Node) (formula, error) {
	parts, err := compileAll(left, right)
	if err != nil {
		return nil, err
	}
	a, b := parts[0], parts[1]
	switch operator {
	case "+":
		return func(x, s float64) float64 { return a(x, s) + b(x, s) }, nil
	case "-":
		return func(x, s float64) float64 { return a(x, s) - b(x, s) }, nil
	case "*":
		return func(x, s float64) float64 { return a(x, s) * b(x, s) }, nil
	case "/":
		return func(x, s float64) float64 { return a(x, s) / b(x, s) }, nil
	case "^", "**":
		return func(x, s float64) float64 { return math.Pow(a(x, s), b(x, s)) }, nil
	}
	return nil, fmt.Errorf("%s is not one of the operators + - * / ^", operator)
}

func call(name string, arguments []ast.Node) (formula, error) {
	args, err := compileAll(arguments...)
	if err != nil {
		return nil, err
	}
	var unary func(float64) float64
	switch name {
	case "max":
		return fold(name, math.Max, args)
	case "min":
		return fold(name, math.Min, args)
	case "log":
		unary = math.Log
	case "exp":
		unary = math.Exp
	case "sqrt":
		unary = math.Sqrt
	case "abs":
		unary = math.Abs
	case "floor":
		unary = math.Floor
	case "ceil":
		unary = math.Ceil
	default:
		return nil, fmt.Errorf("unknown function %s: a formula knows log, exp, sqrt, abs, floor, ceil, max and min", name)
	}
	if len(args) != 1 {
		return nil, fmt.Errorf("%s takes one value, not %d", name, len(args))
	}
	arg := args[0]
	return func(x, s float64) float64 { return unary(arg(x, s)) }, nil
}

func fold(name string, pick func(a, b float64) float64, args []formula) (formula, error) {
	if len(args) < 2 {
		return nil, fmt.Errorf("%s takes two or more values, not %d", name, len(args))
	}
	folded := args[0]
	for _, b := range args[1:] {
		a := folded
		folded = func(x, s float64) float64 { return pick(a(x, s), b(x, s)) }
	}
	return folded, nil
}

// choose compiles "a < b ? yes : no".
func choose(n *ast.ConditionalNode) (formula, error) {
	test, ok := n.Cond.(*ast.BinaryNode)
	if !ok || !strings.ContainsAny(test.Operator, "<>") {
		return nil, errors.New("a condition compares two values with <, <=, > or >=")
	}
	parts, err := compileAll(test.Left, test.Right, n.Exp1, n.Exp2)
	if err != nil {
		return nil, err
	}
	a, b, yes, no := parts[0], parts[1], parts[2], parts[3]
	if test.Operator == ">" || test.Operator == "<=" {
		a, b = b, a
	}
	if strings.HasSuffix(test.Operator, "=") {
		yes, no = no, yes
	}
	return func(x, s float64) float64 {
		if a(x, s) < b(x, s) {
			return yes(x, s)
		}
		return no(x, s)
	}, nil
}

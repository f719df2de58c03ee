package mathml

import (
	"encoding/xml"
	"regexp"
	"strings"
	"testing"
)

// node is a MathML element as an XML parser sees it.
type node struct {
	XMLName  xml.Name
	Text     string `xml:",chardata"`
	Children []node `xml:",any"`
}

// outline writes the tree without rows and attributes, as in mfrac(1 x).
func (n node) outline() string {
	if len(n.Children) == 0 {
		return n.Text
	}
	var parts []string
	for _, child := range n.Children {
		if part := child.outline(); part != "" {
			parts = append(parts, part)
		}
	}
	if name := n.XMLName.Local; name != "mrow" && name != "math" && name != "mtd" {
		return name + "(" + strings.Join(parts, " ") + ")"
	}
	return strings.Join(parts, "")
}

var formulas = map[string]string{
	`x_1^{2} - 3.5y'`:                     "msubsup(x 1 2)−3.5y′",
	`x^23`:                                "msup(x 2)3",
	`\frac12 \sqrt[3]{a+b}`:               "mfrac(1 2)mroot(a+b 3)",
	`\sum_{i=1}^n \min_x f`:               "munderover(∑ i=1 n)munder(min x)f",
	`\int_0^1 \sin^2 t`:                   "msubsup(∫ 0 1)msup(sin 2)t",
	`\left\| x \right. \bigl( \lVert`:     "‖x(‖",
	`\mathbb{R}^n \mathbf x1 \mathcal{L}`: "msup(ℝ n)𝐱1ℒ",
	`{\bf a} b \Gamma \not\in`:            "𝐚bΓ∈\u0338",
	`\text{<b> \$\textbackslash{} x\_1}`:  "<b>\u00a0$\\\u00a0x_1",
	`\hat x \underbrace{a}_{b} % note`:    "mover(x ^)munder(munder(a ⏟) b)",
	`\operatorname*{arg\,min}_x`:          "munder(arg\u00a0min x)",
	`a \\ b`:                              "mtable(mtr(a) mtr(b))",

	`\begin{pmatrix} 1 & 2 \\[2pt] 3 & 4 \\ \end{pmatrix}`:  "(mtable(mtr(1 2) mtr(3 4)))",
	`\begin{align*} a &\le b \tag{1} \label{x}\end{align*}`: "mtable(mtr(a ≤b(1)))",
	`\begin{array}{l|r} a & b \end{array}`:                  "mtable(mtr(a b))",
}

func TestConvert(t *testing.T) {
	for tex, want := range formulas {
		markup, err := Convert(tex, true)
		var root node
		if err != nil || xml.Unmarshal([]byte(markup), &root) != nil || root.outline() != want {
			t.Errorf("%s: got %q (%v), want %q", tex, root.outline(), err, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for tex, want := range map[string]string{
		`\novel`:                     `unknown command \novel`,
		`\frac{1}`:                   "missing argument",
		`{x`:                         "missing }",
		`x}`:                         "unexpected }",
		`\left( x`:                   `missing \right`,
		`\begin{cases} x \end{case}`: `missing \end{cases}`,
		strings.Repeat("{", 1e5):     "nested",
	} {
		if _, err := Convert(tex, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", tex, err, want)
		}
	}
}

func FuzzConvert(f *testing.F) {
	for tex := range formulas {
		f.Add(tex)
	}
	notXML := regexp.MustCompile(`[^\t\n\r -\x{d7ff}\x{e000}-\x{fffc}\x{10000}-\x{10ffff}]`)
	arity := map[string]int{"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "munder": 2, "mover": 2, "msubsup": 3, "munderover": 3}
	f.Fuzz(func(t *testing.T, tex string) {
		markup, err := Convert(tex, false)
		if err != nil || notXML.MatchString(tex) {
			return
		}
		var root node
		if err := xml.Unmarshal([]byte(markup), &root); err != nil {
			t.Fatalf("%s: %v", markup, err)
		}
		for stack := []node{root}; len(stack) > 0; {
			n := stack[len(stack)-1]
			stack = append(stack[:len(stack)-1], n.Children...)
			if want, fixed := arity[n.XMLName.Local]; n.XMLName.Local[0] != 'm' || fixed && len(n.Children) != want {
				t.Fatalf("a bad %s in %s", n.XMLName.Local, markup)
			}
		}
	})
}

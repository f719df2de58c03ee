package mathml

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// symbol returns the atom of a token that takes no argument.
func symbol(token string, f font) (atom, bool) {
	name, isCommand := strings.CutPrefix(token, `\`)
	switch {
	case greek[token] != "":
		letter, _ := utf8.DecodeRuneInString(greek[token])
		return f.identifier(letter), true
	case ordinaries[token] != "":
		return atom{markup: leaf("mi", `mathvariant="normal"`, ordinaries[token])}, true
	case operators[token] != "":
		return atom{markup: leaf("mo", `stretchy="false"`, operators[token]), class: infix}, true
	case delimiters[token] != "":
		glyph, side := delimiters[token], ordinary
		if strings.Contains("([{⟨⌊⌈", glyph) || token == `\lvert` || token == `\lVert` {
			side = opening
		}
		return atom{markup: leaf("mo", `stretchy="false" lspace="0" rspace="0"`, glyph), class: side}, true
	case largeOperators[token] != "":
		markup := leaf("mo", `largeop="true" movablelimits="true"`, largeOperators[token])
		return atom{markup: markup, class: infix, limits: !strings.HasSuffix(token, "int")}, true
	case spaces[token] != "":
		return atom{markup: gap(spaces[token]), class: space}, true
	case isCommand && slices.Contains(functions, name):
		return namedFunction(name, false), true
	case isCommand && slices.Contains(functionsWithLimits, name):
		return namedFunction(name, true), true
	}
	return atom{}, false
}

func namedFunction(name string, limits bool) atom {
	if limits {
		return atom{markup: leaf("mo", `movablelimits="true" lspace="0" rspace="0"`, name), class: function, limits: true}
	}
	return atom{markup: leaf("mi", `mathvariant="normal"`, name), class: function}
}

var functions = []string{
	"arccos", "arcsin", "arctan", "arg", "cos", "cosh", "cot", "coth", "csc", "deg", "dim", "exp",
	"hom", "ker", "lg", "ln", "log", "sec", "sin", "sinh", "tan", "tanh",
}

var functionsWithLimits = []string{"argmax", "argmin", "det", "gcd", "inf", "lim", "liminf", "limsup", "max", "min", "Pr", "sup"}

var spaces = map[string]string{
	`\,`: "0.1667em", `\:`: "0.2222em", `\>`: "0.2222em", `\;`: "0.2778em", `\!`: "0", `\ `: "0.3333em",
	"\\\n": "0.3333em", "~": "0.3333em", `\enspace`: "0.5em", `\quad`: "1em", `\qquad`: "2em",
}

var greek = map[string]string{
	`\alpha`: "α", `\beta`: "β", `\gamma`: "γ", `\delta`: "δ", `\epsilon`: "ϵ", `\varepsilon`: "ε",
	`\zeta`: "ζ", `\eta`: "η", `\theta`: "θ", `\vartheta`: "ϑ", `\iota`: "ι", `\kappa`: "κ",
	`\lambda`: "λ", `\mu`: "μ", `\nu`: "ν", `\xi`: "ξ", `\pi`: "π", `\varpi`: "ϖ",
	`\rho`: "ρ", `\varrho`: "ϱ", `\sigma`: "σ", `\varsigma`: "ς", `\tau`: "τ", `\upsilon`: "υ",
	`\phi`: "ϕ", `\varphi`: "φ", `\chi`: "χ", `\psi`: "ψ", `\omega`: "ω", `\Gamma`: "Γ",
	`\Delta`: "Δ", `\Theta`: "Θ", `\Lambda`: "Λ", `\Xi`: "Ξ", `\Pi`: "Π", `\Sigma`: "Σ",
	`\Upsilon`: "Υ", `\Phi`: "Φ", `\Psi`: "Ψ", `\Omega`: "Ω",
}

var ordinaries = map[string]string{
	`\infty`: "∞", `\partial`: "∂", `\nabla`: "∇", `\ell`: "ℓ", `\hbar`: "ℏ", `\Re`: "ℜ",
	`\Im`: "ℑ", `\aleph`: "ℵ", `\emptyset`: "∅", `\varnothing`: "∅", `\forall`: "∀", `\exists`: "∃",
	`\nexists`: "∄", `\neg`: "¬", `\lnot`: "¬", `\top`: "⊤", `\bot`: "⊥", `\intercal`: "⊺",
	`\prime`: "′", `\dagger`: "†", `\angle`: "∠", `\triangle`: "△", `\square`: "□", `\Box`: "□",
	`\blacksquare`: "■", `\checkmark`: "✓", `\ldots`: "…", `\dots`: "…", `\dotsc`: "…", `\cdots`: "⋯",
	`\dotsb`: "⋯", `\vdots`: "⋮", `\ddots`: "⋱", `\imath`: "ı", `\backslash`: "\\", `\#`: "#",
	`\$`: "$", `\%`: "%", `\&`: "&", `\_`: "_", `.`: ".", `/`: "/",
	`!`: "!", `?`: "?", `∞`: "∞", `…`: "…",
}

// operators are the binary operators, relations, arrows and punctuation.
var operators = map[string]string{
	`+`: "+", `-`: "−", `*`: "∗", `=`: "=", `<`: "<", `>`: ">",
	`,`: ",", `;`: ";", `:`: ":", `\colon`: ":", `\pm`: "±", `\mp`: "∓",
	`\times`: "×", `\div`: "÷", `\cdot`: "⋅", `\ast`: "∗", `\star`: "⋆", `\circ`: "∘",
	`\bullet`: "∙", `\oplus`: "⊕", `\ominus`: "⊖", `\otimes`: "⊗", `\odot`: "⊙", `\oslash`: "⊘",
	`\cap`: "∩", `\cup`: "∪", `\sqcup`: "⊔", `\setminus`: "∖", `\wedge`: "∧", `\land`: "∧",
	`\vee`: "∨", `\lor`: "∨", `\bmod`: "mod", `\mod`: "mod", `\le`: "≤", `\leq`: "≤",
	`\ge`: "≥", `\geq`: "≥", `\leqslant`: "⩽", `\geqslant`: "⩾", `\lt`: "<", `\gt`: ">",
	`\ne`: "≠", `\neq`: "≠", `\ll`: "≪", `\gg`: "≫", `\approx`: "≈", `\sim`: "∼",
	`\simeq`: "≃", `\cong`: "≅", `\equiv`: "≡", `\propto`: "∝", `\doteq`: "≐", `\triangleq`: "≜",
	`\coloneqq`: "≔", `\lesssim`: "≲", `\gtrsim`: "≳", `\prec`: "≺", `\succ`: "≻", `\preceq`: "⪯",
	`\succeq`: "⪰", `\preccurlyeq`: "≼", `\succcurlyeq`: "≽", `\in`: "∈", `\notin`: "∉", `\ni`: "∋",
	`\subset`: "⊂", `\supset`: "⊃", `\subseteq`: "⊆", `\supseteq`: "⊇", `\subsetneq`: "⊊", `\perp`: "⟂",
	`\parallel`: "∥", `\mid`: "∣", `\nmid`: "∤", `\vdash`: "⊢", `\models`: "⊨", `\to`: "→",
	`\rightarrow`: "→", `\gets`: "←", `\leftarrow`: "←", `\leftrightarrow`: "↔", `\mapsto`: "↦", `\Rightarrow`: "⇒",
	`\Leftarrow`: "⇐", `\Leftrightarrow`: "⇔", `\implies`: "⟹", `\impliedby`: "⟸", `\iff`: "⟺", `\longrightarrow`: "⟶",
	`\longleftarrow`: "⟵", `\longmapsto`: "⟼", `\Longrightarrow`: "⟹",
	`\Longleftarrow`: "⟸", `\Longleftrightarrow`: "⟺", `\uparrow`: "↑",
	`\downarrow`: "↓", `\nearrow`: "↗", `\searrow`: "↘", `\hookrightarrow`: "↪", `\leadsto`: "⇝",
}

var largeOperators = map[string]string{
	`\sum`: "∑", `\prod`: "∏", `\coprod`: "∐", `\int`: "∫", `\iint`: "∬", `\oint`: "∮",
	`\bigcup`: "⋃", `\bigcap`: "⋂", `\bigvee`: "⋁", `\bigwedge`: "⋀", `\bigoplus`: "⨁", `\bigotimes`: "⨂",
}

var delimiters = map[string]string{
	`(`: "(", `)`: ")", `[`: "[", `]`: "]", `\{`: "{", `\}`: "}",
	`\lbrace`: "{", `\rbrace`: "}", `\lbrack`: "[", `\rbrack`: "]", `\langle`: "⟨", `\rangle`: "⟩",
	`\lfloor`: "⌊", `\rfloor`: "⌋", `\lceil`: "⌈", `\rceil`: "⌉", `|`: "|", `\vert`: "|",
	`\lvert`: "|", `\rvert`: "|", `\|`: "‖", `\Vert`: "‖", `\lVert`: "‖", `\rVert`: "‖",
	`<`: "⟨", `>`: "⟩", `/`: "/", `.`: "",
}

var textSymbols = map[string]string{
	`\textbackslash`: "\\", `\textasciitilde`: "~", `\textasciicircum`: "^", `\textbar`: "|",
	`\textless`: "<", `\textgreater`: ">", `\textdollar`: "$", `\textunderscore`: "_",
	`\ldots`: "…", `\dots`: "…",
}

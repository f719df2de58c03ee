package mathml

import "unicode"

// A font is an alphabet in Unicode's mathematical block; MathML Core has no other
// way to ask for one. The zero font is the usual italic.
type font struct {
	capitalA, smallAlpha, zero rune // where its letters and digits start; 0 if it has none
	upright                    bool
}

var (
	roman      = font{upright: true}
	bold       = font{capitalA: '𝐀', smallAlpha: '𝛂', zero: '𝟎'}
	boldItalic = font{capitalA: '𝑨', smallAlpha: '𝜶', zero: '𝟎'}
	script     = font{capitalA: '𝒜'}
)

var fontCommands = map[string]font{
	"mathrm": roman, "mathit": {}, "mathbf": bold, "boldsymbol": boldItalic, "bm": boldItalic,
	"mathcal": script, "mathscr": script,
	"mathbb":   {capitalA: '𝔸', zero: '𝟘'},
	"mathfrak": {capitalA: '𝔄'},
	"mathsf":   {capitalA: '𝖠', zero: '𝟢'},
	"mathtt":   {capitalA: '𝙰', zero: '𝟶'},
}

// fontSwitches last to the end of their group.
var fontSwitches = map[string]font{"rm": roman, "it": {}, "bf": bold, "cal": script}

// elsewhere fills the block's holes: letters that Unicode had encoded before it.
var elsewhere = map[rune]rune{
	0x1D49D: 'ℬ', 0x1D4A0: 'ℰ', 0x1D4A1: 'ℱ', 0x1D4A3: 'ℋ', 0x1D4A4: 'ℐ', 0x1D4A7: 'ℒ', 0x1D4A8: 'ℳ', 0x1D4AD: 'ℛ',
	0x1D4BA: 'ℯ', 0x1D4BC: 'ℊ', 0x1D4C4: 'ℴ',
	0x1D506: 'ℭ', 0x1D50B: 'ℌ', 0x1D50C: 'ℑ', 0x1D515: 'ℜ', 0x1D51D: 'ℨ',
	0x1D53A: 'ℂ', 0x1D53F: 'ℍ', 0x1D545: 'ℕ', 0x1D547: 'ℙ', 0x1D548: 'ℚ', 0x1D549: 'ℝ', 0x1D551: 'ℤ',
}

func (f font) letter(r rune) rune {
	switch {
	case f.capitalA != 0 && 'A' <= r && r <= 'Z':
		r += f.capitalA - 'A'
	case f.capitalA != 0 && 'a' <= r && r <= 'z':
		r += f.capitalA + ('Z' - 'A' + 1) - 'a'
	case f.smallAlpha != 0 && 'α' <= r && r <= 'ω':
		r += f.smallAlpha - 'α'
	case f.zero != 0 && isDigit(r):
		r += f.zero - '0'
	}
	if moved, ok := elsewhere[r]; ok {
		return moved
	}
	return r
}

func (f font) identifier(r rune) atom {
	if f.upright || unicode.Is(unicode.Greek, r) && unicode.IsUpper(r) {
		// Without the row, some browsers pad each upright letter.
		return atom{markup: element("mrow", "", leaf("mi", `mathvariant="normal"`, string(r)))}
	}
	return atom{markup: leaf("mi", "", string(f.letter(r)))}
}

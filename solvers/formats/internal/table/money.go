package table

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// cutCurrency splits an amount such as -$5, US$ 1,200, 3,50 € or the accountant's ($5.00) into its currency and its
// number, with any minus in front. The currency is empty if the cell has no such sign at either end of the number.
func cutCurrency(cell string) (currency, amount string) {
	at := strings.IndexFunc(cell, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
	if at < 0 {
		return "", cell
	}
	_, size := utf8.DecodeRuneInString(cell[at:])
	const longestCountry = len("US")
	before := strings.TrimRightFunc(cell[:at], func(r rune) bool { return 'A' <= r && r <= 'Z' })
	after := cell[at+size:]
	if at-len(before) > longestCountry || strings.ContainsFunc(before, isDigit) && strings.ContainsFunc(after, isDigit) {
		return "", cell
	}
	amount = strings.TrimSpace(before) + strings.TrimSpace(after)
	if strings.HasPrefix(amount, "(") && strings.HasSuffix(amount, ")") {
		amount = "-" + strings.TrimSpace(amount[1:len(amount)-1])
	}
	return cell[len(before) : at+size], amount
}

func (b *body) isMoney(p place) bool {
	currency, _ := cutCurrency(b.cell(p))
	return currency != ""
}

// refuseMixedCurrencies refuses a column of numbers whose amounts cannot be compared.
func (b *body) refuseMixedCurrencies(g grid, j int) error {
	first := ""
	for i, cell := range b.columns[j] {
		if isPlain(cell, '.') {
			continue
		}
		switch currency, _ := cutCurrency(cell); {
		case currency == "" || currency == first:
		case first == "":
			first = currency
		default:
			return g.file.Errorf(b.line(place{i, j}), "the column %s has amounts in %s and in %s; convert them, or say text = %[1]s",
				source.Quote(b.names[j]), first, currency)
		}
	}
	return nil
}

package check

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/big"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// A record is a line: the name of its type in lower case, and then its fields in their order. A field
// that is tagged optional stands after its own name, and only if it is not zero.

// Version is that of the format.
const Version = 1

const magic = "nadir proof "

var records = []Record{
	&Problem{}, &Variable{}, &Objective{}, &Constraint{}, &Semidefinite{}, &Hyperbolic{}, &Unreadable{},
	&Claim{}, &Point{}, &Note{}, &Unchecked{}, &Missing{}, &Prove{}, &Goal{}, &Finish{},
	&Linear{}, &Apply{}, &Add{}, &Suppose{}, &End{}, &Bound{}, &Narrow{}, &Curve{}, &Mean{}, &Convex{}, &Far{},
	&Law{}, &Support{}, &Values{}, &Minor{}, &Substitute{}, &Same{},
	&Hoelder{}, &Exponential{}, &Gibbs{}, &Means{},
	&Solve{}, &Near{}, &Known{}, &Ray{},
	&Slide{}, &Period{}, &Symmetry{}, &Improve{}, &Fermat{}, &Stationary{}, &Deviate{},
}

func keywordOf(r Record) string { return strings.ToLower(reflect.TypeOf(r).Elem().Name()) }

var keywords = sync.OnceValue(func() map[string]reflect.Type {
	types := map[string]reflect.Type{}
	for _, r := range records {
		types[keywordOf(r)] = reflect.TypeOf(r).Elem()
	}
	return types
})

var optionsByType sync.Map

// optionsOf returns for each field of a struct its name if it is optional, and otherwise "".
func optionsOf(t reflect.Type) []string {
	if names, ok := optionsByType.Load(t); ok {
		return names.([]string)
	}
	names := make([]string, t.NumField())
	for i := range names {
		if field := t.Field(i); field.Tag.Get("proof") == "optional" {
			names[i] = strings.ToLower(field.Name)
		}
	}
	optionsByType.Store(t, names)
	return names
}

var factorWords = [...]string{ByFact: "f", ByDefinition: "d", Positive: "positive", Square: "square", Gap: "gap", Any: "any"}

// Header returns the first line of a proof.
func Header() string { return fmt.Sprintf("%s%d\n", magic, Version) }

// AppendRecord appends the line of a record, without its end.
func AppendRecord(line []byte, r Record) []byte {
	return appendValue(append(line, keywordOf(r)...), reflect.ValueOf(r).Elem())
}

func appendMonomial(line []byte, m Monomial) []byte {
	for k, power := range m.Powers() {
		if line = strconv.AppendInt(append(line, "*t"...), int64(k), 10); power != 1 {
			line = strconv.AppendInt(append(line, '^'), int64(power), 10)
		}
	}
	return line
}

func appendValue(line []byte, v reflect.Value) []byte {
	if last := line[len(line)-1]; last != '[' && last != ' ' && (v.Kind() != reflect.Struct || v.NumField() > 0) {
		line = append(line, ' ')
	}
	switch x := v.Addr().Interface().(type) {
	case *Number:
		return append(line, x.String()...)
	case *float64:
		return append(line, Float(*x).String()...)
	case *string:
		return strconv.AppendQuote(line, *x)
	case *Term:
		return strconv.AppendInt(append(line, 't'), int64(*x), 10)
	case *Fact:
		return strconv.AppendInt(append(line, 'f'), int64(*x), 10)
	case *int:
		return strconv.AppendInt(line, int64(*x), 10)
	case *Monomial:
		return appendMonomial(append(line, '1'), *x)
	case *Entry[Number]:
		return appendMonomial(append(line, x.Coef.String()...), x.Monomial)
	case *Factor:
		if line = append(line, factorWords[x.Kind]...); x.Kind <= ByDefinition {
			return strconv.AppendInt(line, int64(x.Index), 10)
		}
		return appendValue(line, reflect.ValueOf(&x.Poly).Elem())
	}
	switch v.Kind() {
	case reflect.String:
		return append(line, v.String()...)
	case reflect.Slice:
		line = append(line, '[')
		for i := range v.Len() {
			line = appendValue(line, v.Index(i))
		}
		return append(line, ']')
	}
	for i, option := range optionsOf(v.Type()) {
		field := v.Field(i)
		if option != "" {
			if field.IsZero() || field.Kind() == reflect.Slice && field.Len() == 0 {
				continue
			}
			line = append(append(line, ' '), option...)
		}
		if field.Kind() != reflect.Bool {
			line = appendValue(line, field)
		}
	}
	return line
}

// A Reader reads the records of a proof one by one.
type Reader struct {
	source   io.Reader
	in       *bufio.Reader
	token    []byte // the next one; "\n" at the end of a line
	line     int
	finished bool
}

// NewReader returns a reader of a proof, which may be compressed by gzip.
func NewReader(source io.Reader) *Reader { return &Reader{source: source} }

// Line returns the number of the line of the last record.
func (r *Reader) Line() int { return r.line }

var errCutOff = errors.New("the proof is cut off: it ends before its last line")

// Next returns the next record, and io.EOF after the one that finishes the proof.
func (r *Reader) Next() (record Record, err error) {
	if r.finished {
		return nil, io.EOF
	} else if r.in == nil {
		if err := r.open(); err != nil {
			return nil, err
		}
	}
	err = catch(func() {
		for r.token = append(r.token[:0], '\n'); string(r.token) == "\n"; r.advance() {
			r.line++
		}
		kind := keywords()[string(r.token)]
		need(kind != nil, "%.40q begins no record", r.token)
		r.advance()
		value := reflect.New(kind)
		r.value(value.Elem())
		need(string(r.token) == "\n", "%.40q does not belong in this record", r.token)
		record = value.Interface().(Record)
		if _, r.finished = record.(*Finish); r.finished {
			_, err := r.in.ReadByte() // at its end, gzip compares its checksum
			need(err == io.EOF, "the file goes on after the proof, or its end is damaged")
		}
	})
	if err != nil && !errors.Is(err, errCutOff) {
		return nil, fmt.Errorf("line %d: %w", r.line, err)
	}
	return record, err
}

func (r *Reader) open() error {
	const bufferSize, gzipMagic, longestHeader = 1 << 16, "\x1f\x8b", 32
	in := bufio.NewReaderSize(r.source, bufferSize)
	if start, _ := in.Peek(len(gzipMagic)); string(start) == gzipMagic {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return errCutOff
		}
		in = bufio.NewReaderSize(unzipped, bufferSize)
	}
	start, err := in.Peek(longestHeader)
	header, _, whole := strings.Cut(string(start), "\n")
	number, ours := strings.CutPrefix(strings.TrimSuffix(header, "\r"), magic)
	version, malformed := strconv.Atoi(number)
	switch {
	case err != nil && err != io.EOF && err != io.ErrUnexpectedEOF:
		return err
	case !whole && strings.HasPrefix(Header(), header):
		return errCutOff
	case !ours || malformed != nil || version < 1 || !whole:
		return fmt.Errorf("this is no proof: it does not begin with %q", strings.TrimSpace(Header()))
	case version > Version:
		return fmt.Errorf("the proof has format %d, and this program reads up to format %d: use a newer Nadir", version, Version)
	}
	r.in, r.line = in, 1
	_, err = in.Discard(len(header) + 1)
	return err
}

func (r *Reader) byte() byte {
	b, err := r.in.ReadByte()
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		panic(refusal{errCutOff})
	} else if err != nil {
		panic(refusal{err})
	}
	return b
}

// advance reads a bracket, the end of a line, a quoted string or a word. It skips spaces and comments.
func (r *Reader) advance() {
	b := r.byte()
	for b == ' ' || b == '\t' || b == '\r' {
		b = r.byte()
	}
	if b == '#' {
		for b != '\n' {
			b = r.byte()
		}
	}
	r.token = append(r.token[:0], b)
	for quoted, escaped := b == '"', false; quoted || b != '[' && b != ']' && b != '\n'; escaped = b == '\\' && !escaped {
		if b = r.byte(); !quoted && (b <= ' ' || b == '[' || b == ']' || b == '#') {
			_ = r.in.UnreadByte() // which cannot fail after a read
			return
		}
		if r.token = append(r.token, b); quoted && b == '"' && !escaped {
			return
		} else if len(r.token) > MaxToken || b == '\n' {
			fail("a string does not end, or a word is longer than %d bytes, which is the limit", MaxToken)
		}
	}
}

func parseFloat(text []byte) float64 {
	v, err := strconv.ParseFloat(string(text), 64)
	if err != nil || bytes.ContainsAny(text, "xX_") {
		fail("%.40q is no number", text)
	}
	return v
}

func parseNumber(text []byte) Number {
	above, below, isFraction := bytes.Cut(text, []byte("/"))
	if !isFraction {
		v := parseFloat(text)
		need(v == v, "a number is NaN")
		return Float(v)
	}
	need(len(text) < MaxBits/2, "a fraction has more than %d bits, which is the limit", MaxBits)
	p, ok := new(big.Int).SetString(string(above), 10)
	q, also := new(big.Int).SetString(string(below), 10)
	need(ok && also && q.Sign() > 0, "%.40q is no fraction", text)
	return Fraction(new(big.Rat).SetFrac(p, q))
}

func parseIndex(text []byte, prefix string) int32 {
	digits, ok := bytes.CutPrefix(text, []byte(prefix))
	n, err := strconv.ParseInt(string(digits), 10, 32)
	if !ok || err != nil || prefix != "" && n < 0 {
		fail("%.40q stands where a whole number such as %s3 is due", text, prefix)
	}
	return int32(n)
}

func parseEntry(text []byte) (e Entry[Number]) {
	coef, rest, more := bytes.Cut(text, []byte("*"))
	e.Coef = parseNumber(coef)
	var m []byte
	for last := int32(-1); more; {
		text, rest, more = bytes.Cut(rest, []byte("*"))
		base, exponent, raised := bytes.Cut(text, []byte("^"))
		k, power := parseIndex(base, "t"), int32(1)
		if raised {
			power = parseIndex(exponent, "")
		}
		need(k > last && power > 0, "the terms of a monomial do not rise, or an exponent is not positive")
		m, last = appendFactor(m, Term(k), int(power)), k
	}
	e.Monomial = Monomial(m)
	return e
}

// value reads v, from the current token on.
func (r *Reader) value(v reflect.Value) {
	switch x := v.Addr().Interface().(type) {
	case *Number:
		*x = parseNumber(r.token)
	case *float64:
		*x = parseFloat(r.token)
	case *string:
		var err error
		*x, err = strconv.Unquote(string(r.token))
		need(err == nil && r.token[0] == '"', "%.40q is no string", r.token)
	case *Term:
		*x = Term(parseIndex(r.token, "t"))
	case *Fact:
		*x = Fact(parseIndex(r.token, "f"))
	case *int:
		*x = int(parseIndex(r.token, ""))
	case *Monomial:
		e := parseEntry(r.token)
		need(e.Coef.Cmp(one) == 0, "a monomial has a coefficient other than 1")
		*x = e.Monomial
	case *Entry[Number]:
		*x = parseEntry(r.token)
	case *Factor:
		r.factor(x)
		return
	default:
		r.compound(v)
		return
	}
	r.advance()
}

func (r *Reader) factor(f *Factor) {
	for kind := Positive; kind <= Any; kind++ {
		if string(r.token) == factorWords[kind] {
			r.advance()
			f.Kind = kind
			r.compound(reflect.ValueOf(&f.Poly).Elem())
			return
		}
	}
	if r.token[0] == 'd' {
		f.Kind = ByDefinition
	}
	f.Index = parseIndex(r.token, factorWords[f.Kind])
	r.advance()
}

// compound reads a word, a list or the fields of a struct. How deep lists nest is fixed by the types.
func (r *Reader) compound(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		need(r.token[0] != '\n', "the line ends too early")
		v.SetString(string(r.token))
		r.advance()
	case reflect.Slice:
		need(r.token[0] == '[', "%.40q stands where a list is due", r.token)
		for r.advance(); r.token[0] != ']'; r.value(v.Index(v.Len() - 1)) {
			need(v.Len() < MaxTerms, "a list has more than %d items, which is the limit", MaxTerms)
			v.Grow(1)
			v.SetLen(v.Len() + 1)
		}
		r.advance()
	default:
		for i, option := range optionsOf(v.Type()) {
			if option != "" {
				if string(r.token) != option {
					continue
				}
				r.advance()
			}
			if field := v.Field(i); field.Kind() == reflect.Bool {
				field.SetBool(true)
			} else {
				r.value(field)
			}
		}
	}
}

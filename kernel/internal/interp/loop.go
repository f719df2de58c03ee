package interp

import (
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// integers is a..b where it is only run over, and so takes no memory.
type integers struct{ first, count int }

func (r integers) Type() string { return "a range" }
func (r integers) String() string {
	return Number(r.first).String() + ".." + Number(r.first+r.count-1).String()
}
func (r integers) Len() int       { return r.count }
func (r integers) At(i int) Value { return Number(r.first + i) }

func (r integers) list() (Value, error) {
	if err := CheckEntries(float64(r.count)); err != nil {
		return nil, err
	}
	numbers := make([]float64, r.count)
	for i := range numbers {
		numbers[i] = float64(r.first + i)
	}
	return Numbers(numbers), nil
}

// MaxInteger is where float64 stops holding every whole number.
const MaxInteger = 1 << 53

func (t *Thread) integers(n *syntax.Range, s *scope) (integers, error) {
	var ends [2]int
	for i, e := range [2]syntax.Expr{n.From, n.To} {
		v, err := t.eval(e, s)
		if err != nil {
			return integers{}, err
		}
		end, ok := AsInt(v)
		if !ok {
			wrong := Wrong("an end of a..b", "a whole number", v).Suggest("round it with floor or ceil, or use linspace(a, b, n)")
			return integers{}, t.locate(e, wrong)
		}
		if end > MaxInteger || end < -MaxInteger {
			return integers{}, t.locate(e, Limitf("an end of a..b is past the limit of 2^53"))
		}
		ends[i] = end
	}
	return integers{ends[0], max(0, ends[1]-ends[0]+1)}, nil
}

func (t *Thread) sequence(e syntax.Expr, s *scope) (Sequence, error) {
	if n, ok := e.(*syntax.Range); ok {
		return t.integers(n, s)
	}
	v, err := t.eval(e, s)
	if err != nil {
		return nil, err
	}
	items, ok := v.(Sequence)
	if !ok {
		wrong := Wrong("what a loop runs over", "a list", v)
		if _, isNumber := v.(Number); isNumber {
			wrong.Suggest("write 1..%s", t.text(e))
		}
		return nil, t.locate(e, wrong)
	}
	return items, nil
}

// loop calls body for each combination that the clauses give, as long as it asks for more.
func (t *Thread) loop(clauses []syntax.Clause, s *scope, body func() (more bool, err error)) (more bool, err error) {
	if len(clauses) == 0 {
		return body()
	}
	clause := clauses[0]
	t.depth++
	defer func() { t.depth-- }()
	if clause.Names == nil {
		if holds, err := t.condition(clause.X, s); err != nil || !holds {
			return true, err
		}
		return t.loop(clauses[1:], s, body)
	}
	items, err := t.sequence(clause.X, s)
	if err != nil {
		return false, err
	}
	for i := range items.Len() {
		if err := t.enterRound(clause, items.At(i), s); err != nil {
			return false, err
		}
		if more, err := t.loop(clauses[1:], s, body); !more || err != nil {
			return false, err
		}
	}
	return true, nil
}

func (t *Thread) enterRound(clause syntax.Clause, item Value, s *scope) error {
	if err := t.Check(); err != nil {
		return t.locate(clause.X, err)
	}
	return t.assign(clause.Names, item, s)
}

func (t *Thread) comprehension(n *syntax.Comprehension, outer *scope) (Value, error) {
	first := n.Clauses[0]
	items, err := t.sequence(first.X, outer)
	if err != nil {
		return nil, err
	}
	s := &scope{parent: outer, loop: true}
	var b Builder
	add := func() (bool, error) {
		v, err := t.eval(n.Item, s)
		if err != nil {
			return false, err
		}
		return true, b.Add(v)
	}
	if rounds, known := t.innerRounds(n.Clauses, outer); known {
		if err := CheckEntries(rounds * float64(items.Len())); err != nil {
			return nil, err
		}
		b.capacity = int(rounds) * items.Len()
	}
	growth := forecast{rounds: items.Len()}
	for i := range items.Len() {
		s.bindings = s.bindings[:0]
		if err := t.enterRound(first, items.At(i), s); err != nil {
			return nil, err
		}
		if _, err := t.loop(n.Clauses[1:], s, add); err != nil {
			return nil, err
		}
		if err := growth.check(i+1, b.list.entries); err != nil {
			return nil, err
		}
	}
	made := b.List()
	t.checkGenerator(n, made, outer)
	return made, nil
}

// innerRounds returns how many rounds the clauses after the first make together, if that is
// plain before they run: each is a range between numbers or names from outside.
func (t *Thread) innerRounds(clauses []syntax.Clause, outer *scope) (rounds float64, known bool) {
	isFixed := func(end syntax.Expr) bool {
		if name, ok := end.(*syntax.Name); ok {
			return !slices.ContainsFunc(clauses, func(c syntax.Clause) bool {
				return slices.ContainsFunc(c.Names, func(own *syntax.Name) bool { return own.Name == name.Name })
			})
		}
		_, ok := end.(*syntax.Number)
		return ok
	}
	rounds = 1
	for _, clause := range clauses[1:] {
		span, ok := clause.X.(*syntax.Range)
		if !ok || clause.Names == nil || !isFixed(span.From) || !isFixed(span.To) {
			return 0, false
		}
		items, err := t.integers(span, outer)
		if err != nil {
			return 0, false // the loop reports it, if it gets that far
		}
		rounds = min(rounds*float64(items.Len()), MaxInteger)
	}
	return rounds, true
}

// A forecast refuses a comprehension early, when a long run of equal rounds shows that it is
// a rectangle past the limit.
type forecast struct {
	rounds, perRound int
	uneven           bool
}

func (f *forecast) check(done, entries int) error {
	const longRun = 500_000 // entries
	if done == 1 {
		f.perRound = entries
	}
	f.uneven = f.uneven || entries != done*f.perRound
	if f.uneven || done < 2 || entries < longRun || f.perRound < 2 {
		return nil
	}
	return checkCount(float64(f.rounds) * float64(f.perRound))
}

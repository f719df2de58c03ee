package kernel

import (
	"maps"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// A setting is one entry of Config.Set.
type setting struct {
	code    string
	used    bool // it has replaced an assignment
	renewed bool // it replaces the next one too
	undone  bool // the name has since been given a value that does not depend on it
}

func (s *setting) isDue() bool { return s != nil && (!s.used || s.renewed) }

// UnusedSettings returns, sorted, the names in Config.Set that no assignment has used.
func (s *Session) UnusedSettings() []string {
	return s.settingsThat(func(one *setting) bool { return !one.used })
}

// UndoneSettings returns, sorted, the names in Config.Set to which a later top-level assignment
// has given a value of its own.
func (s *Session) UndoneSettings() []string {
	return s.settingsThat(func(one *setting) bool { return one.undone })
}

func (s *Session) settingsThat(holds func(*setting) bool) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.settings)), func(name string) bool { return !holds(s.settings[name]) })
}

// RenewSettings makes Config.Set apply to the next cell even where an earlier one has used it.
// It is for a notebook's cells of parameters.
func (s *Session) RenewSettings() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.markRenewed(true)
}

func (s *Session) markRenewed(renewed bool) {
	for _, one := range s.settings {
		one.renewed = renewed
	}
}

// run executes a statement, or the setting that replaces it.
func (s *Session) run(t *interp.Thread, source *syntax.Source, line interp.Line) (v interp.Value, err error) {
	assign, ok := line.Stmts[line.Index].(*syntax.Assign)
	if !ok || len(s.settings) == 0 {
		return t.ExecLine(source, line)
	}
	if !s.settings[assign.Names[0].Name].isDue() || len(assign.Names) > 1 {
		if v, err = t.ExecLine(source, line); err != nil {
			return v, err
		}
	}
	for _, target := range assign.Names {
		one := s.settings[target.Name]
		if !one.isDue() {
			if one != nil && !slices.Contains(syntax.FreeNames(assign.Value), target.Name) {
				one.undone = true
			}
			continue
		}
		one.used, one.renewed = true, false
		if v, err = one.value(t, target.Name, assign.Value); err != nil {
			return nil, err
		}
		s.globals.Set(target.Name, v)
	}
	return v, nil
}

func (s *setting) value(t *interp.Thread, name string, replaced syntax.Expr) (interp.Value, error) {
	if _, wasString := replaced.(*syntax.String); wasString && !strings.HasPrefix(s.code, `"`) {
		return interp.String(s.code), nil
	}
	return evaluate(t, "--set "+name, s.code)
}

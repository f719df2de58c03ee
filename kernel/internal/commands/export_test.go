package commands

// HelpExamples returns the example of every page of help, by name.
func HelpExamples() map[string]string {
	examples := map[string]string{}
	for _, s := range New(nil, "").sections() {
		for _, p := range s.pages {
			examples[p.title()] = p.example
		}
	}
	return examples
}

// PlainFunctions returns the names of the built-ins that start no solver.
func PlainFunctions() (names []string) {
	for _, b := range New(nil, "").builtins {
		if !b.using {
			names = append(names, b.name)
		}
	}
	return names
}

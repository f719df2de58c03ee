package commands

// HelpExamples returns the example of every page of help, by name.
func HelpExamples() map[string]string {
	examples := map[string]string{}
	for _, s := range sections() {
		for _, p := range s.pages {
			examples[p.title()] = p.example
		}
	}
	return examples
}

// PlainFunctions returns the names of the built-ins that start no solver.
func PlainFunctions() (names []string) {
	for _, f := range families() {
		for _, c := range f.Commands {
			if !c.Using {
				names = append(names, commandPage(c).name)
			}
		}
	}
	return names
}

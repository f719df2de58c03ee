package commands

func autoFamily() family {
	return family{section: solvingSection, methods: []method{{
		name:    "auto",
		help:    "The default. It looks at the problem and runs the methods that fit.",
		example: "auto(time = 10)  # auto(time = 10)",
	}}}
}

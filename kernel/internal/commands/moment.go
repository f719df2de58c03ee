package commands

func momentFamily() family { return family{section: solvingSection} }

package commands

func dcFamily() family { return family{section: solvingSection} }

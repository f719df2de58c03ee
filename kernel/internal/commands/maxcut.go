package commands

func maxcutFamily() family { return family{section: solvingSection} }

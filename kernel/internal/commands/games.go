package commands

func gamesFamily() family { return family{section: solvingSection} }

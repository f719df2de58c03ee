package commands

func homotopyFamily() family { return family{section: solvingSection} }

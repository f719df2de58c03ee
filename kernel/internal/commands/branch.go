package commands

func branchFamily() family { return family{section: solvingSection} }

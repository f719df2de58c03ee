package commands

func sphaFamily() family { return family{section: solvingSection} }

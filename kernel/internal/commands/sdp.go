package commands

func sdpFamily() family { return family{section: solvingSection} }

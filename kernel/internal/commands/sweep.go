package commands

func sweepFamily() family { return family{section: experimentsSection} }

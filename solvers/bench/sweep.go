package main

func sweepSuites() []suite { return nil }

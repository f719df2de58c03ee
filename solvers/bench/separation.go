package main

func separationSuites() []suite { return nil }

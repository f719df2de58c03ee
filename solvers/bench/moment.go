package main

func momentSuites() []suite { return nil }

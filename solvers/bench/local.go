package main

func localSuites() []suite { return nil }

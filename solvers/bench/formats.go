package main

func formatsSuites() []suite { return nil }

package main

func homotopySuites() []suite { return nil }

package main

func autoSuites() []suite { return nil }

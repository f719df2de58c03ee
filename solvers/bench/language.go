package main

func languageSuites() []suite { return nil }

package main

func dcSuites() []suite { return nil }

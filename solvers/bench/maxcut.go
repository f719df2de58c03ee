package main

func maxcutSuites() []suite { return nil }

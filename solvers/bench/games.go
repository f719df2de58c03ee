package main

func gamesSuites() []suite { return nil }

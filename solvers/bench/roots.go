package main

func rootsSuites() []suite { return nil }

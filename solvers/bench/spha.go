package main

func sphaSuites() []suite { return nil }

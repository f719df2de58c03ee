package main

func sdpSuites() []suite { return nil }

package main

func branchSuites() []suite { return nil }

package main

func jupyterSuites() []suite { return nil }

package main

func lpSuites() []suite { return nil }

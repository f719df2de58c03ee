package commands_test

import "testing"

func TestMomentCase(t *testing.T) { runCase(t, "moment") }

func TestSaddleCase(t *testing.T) { runCase(t, "saddle") }

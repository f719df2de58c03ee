package kernel_test

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/kernel"
)

func ExampleSession() {
	ctx, session := context.Background(), kernel.NewSession(kernel.Config{})
	if err := session.Execute(ctx, "In[1]", "var a in [0, 4]; r = maximize 3a using lp", discard{}); err != nil {
		fmt.Println(err)
	}
	value, _ := session.Evaluate(ctx, "r.value")
	fmt.Println(value.Text)
	fmt.Println(session.Execute(ctx, "In[2]", "r.staus", discard{}))
	// Output:
	// 12
	// In[2]:1:3: a result has no field staus
	//     r.staus
	//       ^~~~~
	// hint: did you mean status?
}

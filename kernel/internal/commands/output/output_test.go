package output_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestJSONIsReadByAnotherParser(t *testing.T) {
	type answer struct {
		Status string
		Value  float64
		Point  map[string]float64
	}
	var got struct {
		Text    []string
		Numbers [][]float64
		Result  []answer
	}
	text := commandtest.Run(t, `
var x[2] in [1, 2]
print(json(table(text = ["a \"b\"\n\\ <é>"], numbers = [[1/3, 5e-324, -1.7e308]], result = [(minimize sum(x) using lp)])))`)
	if err := json.Unmarshal([]byte(text), &got); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	if got.Text[0] != "a \"b\"\n\\ <é>" || !reflect.DeepEqual(got.Numbers[0], []float64{1.0 / 3, 5e-324, -1.7e308}) ||
		!reflect.DeepEqual(got.Result[0], answer{"optimal", 2, map[string]float64{"x[1]": 1, "x[2]": 1}}) {
		t.Errorf("read %+v from %s", got, text)
	}
}

func TestSavedTablesReadBack(t *testing.T) {
	commandtest.Run(t, `
t = table(name = ["a,b", "c \"d\"", "e"], v = randn(3) .* [1e-200, 1, 1e200], gaps = [1, missing, 3])
for path in ["t.csv", "t.tsv"]
    save(t, path)
    assert read(path) == t
end`)
	commandtest.Fails(t, `save(1, "a.png")`, "must be a figure")
	commandtest.Fails(t, `save([1], "a.doc")`, "does not know the extension")
}

func TestALargeMatrixShowsItsCorners(t *testing.T) {
	const want = "[[  1,   2],\n [  3,   4],\n [  5,   6],\n [  7,   8],\n [  9,  10],\n [ 11,  12],\n [ 13,  14],\n [ 15,  16],\n" +
		" [ 17,  18],\n [ 19,  20],\n [..., ...],\n [ 83,  84],\n [ 85,  86],\n [ 87,  88],\n [ 89,  90],\n [ 91,  92],\n" +
		" [ 93,  94],\n [ 95,  96],\n [ 97,  98],\n [ 99, 100]]  (a 50×2 matrix)\n"
	if got := commandtest.Run(t, "reshape(1..100, 50, 2)"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

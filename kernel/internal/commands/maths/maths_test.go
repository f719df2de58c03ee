package maths_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestFactorisationsMeetTheirDefinitions(t *testing.T) {
	commandtest.Run(t, `
minor(A, j) = A[2..len(A), [k for k in 1..len(A) if k != j]]
laplace(A) = A[1, 1] if len(A) == 1 else sum((-1)^(j + 1)*A[1, j]*laplace(minor(A, j)) for j in 1..len(A))
for seed in 1..10, n in 1..4
    A = round(9randn(n, n, seed = seed)) + 40eye(n)
    b = randn(n, seed = seed)
    assert det(A) == laplace(A)
    assert approx(A*inv(A), eye(n), 1e-12) and approx(A*linsolve(A, b), b, 1e-12)
    S = A + A'
    V = eigvecs(S)
    assert approx(V*diag(eigvals(S))*V', S, 1e-11) and approx(sum(eigvals(S)), trace(S), 1e-12)
end`)
	commandtest.Fails(t, "inv([[1, 2], [2, 4]])", "singular")
	commandtest.Run(t, `
		A = [[2, 1, 0], [0, 3, 4], [1, 0, -5]]
		assert approx(A*eigvecs(A), eigvecs(A)*diag(eigvals(A))) and approx(sum(eigvals(A)), trace(A))
		z = eigvals([[1, 2], [-2, 1]])
		assert approx([z.re, z.im, z.abs.^2], [[1, 1], [-2, 2], [5, 5]])
		X = randn(6, 3); C = X - mean(X)'
		assert approx(cov(X), C'*C/5) and approx(cor(X)[1, 2], cov(X[:, 1], X[:, 2])/(std(X[:, 1])*std(X[:, 2])))`)
}

func TestWholeNumbers(t *testing.T) {
	commandtest.Run(t, `
for n in 1..40, k in 0..n
    assert binomial(n, k) == binomial(n - 1, k - 1) + binomial(n - 1, k)
end
for a in -9..9, b in [-4, -1, 3, 0.5]
    assert mod(a, b) == a - b*floor(a/b)
end
assert factorial(18) == prod(1..18) and log10(10 .^ (-20..20)) == -20..20`)
}

func TestStatisticsAgainstSorting(t *testing.T) {
	commandtest.Run(t, `
for seed in 1..10
    x = randn(9, seed = seed)
    s = sort(x)
    assert median(x) == s[5] and quantile(x, 0.25) == s[3] and x[argmin(x)] == s[1] and x[argmax(x)] == s[9]
    assert approx(std(x), sqrt(sum((x - mean(x)).^2)/8), 1e-14) and count(x > s[7]) == 2
end`)
}

func TestDerivativesAgainstDifferences(t *testing.T) {
	commandtest.Run(t, `
var x[3]
f = sinh(x[1]*x[2]) + log10(2 + x[3]^2)*cos(x[1]) + norm(x)
h = 1e-5
for seed in 1..5
    at = rand(3, seed = seed)
    slope(g) = [(subs(g, x, at + h*e) - subs(g, x, at - h*e))/(2h) for e in eye(3)]
    assert approx(subs(grad(f, x), x, at), slope(f)) and approx(subs(hessian(f, x), x, at), slope(grad(f, x)))
end`)
}

package sample

func f(a, b int, s string) bool {
	const limit = 2 + 3
	if a+b*2 < limit && s+"x" == "ax" {
		a++
	}
	return a == 0 || 1<<a-1 > b
}

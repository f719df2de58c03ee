package lu

// buckets keeps rows or columns in doubly linked lists by their number of
// nonzeros. An item with none is in no list.
type buckets struct {
	head              []int // by count
	next, prev, count []int // by item
}

func (b *buckets) reset(items, maxCount int) {
	b.head = resize(b.head, maxCount+1)
	for count := range b.head {
		b.head[count] = -1
	}
	b.next, b.prev, b.count = resize(b.next, items), resize(b.prev, items), resize(b.count, items)
}

// first returns an item with the given count, or -1.
func (b *buckets) first(count int) int {
	if count >= len(b.head) {
		return -1
	}
	return b.head[count]
}

// move files the item under a new count.
func (b *buckets) move(item, count int) {
	old := b.count[item]
	if old == count {
		return
	}
	if old > 0 {
		next, prev := b.next[item], b.prev[item]
		if prev >= 0 {
			b.next[prev] = next
		} else {
			b.head[old] = next
		}
		if next >= 0 {
			b.prev[next] = prev
		}
	}
	b.count[item] = count
	if count > 0 {
		next := b.head[count]
		b.head[count], b.next[item], b.prev[item] = item, next, -1
		if next >= 0 {
			b.prev[next] = item
		}
	}
}

package linux

// queue holds the prefixes that wait to be written.
//
// The kernel's IPv4 trie splits and joins its nodes as they fill. Prefixes that come in runs of neighbors make it do so
// again and again, which is a third of its work. So a long queue leaves shard by shard, which fills the trie evenly.
type queue struct {
	// inOrder has IPv6 prefixes, whose tree needs no such care, and the first IPv4 ones: an engine gives its
	// internal routes before its external ones.
	inOrder []key
	shards  [shardCount][]uint32
	sharded int   // the prefixes in shards
	turn    uint8 // the shard to take from
}

func (q *queue) empty() bool { return len(q.inOrder)+q.sharded == 0 }

func (q *queue) push(k key) {
	if k.ipv6 || len(q.inOrder) < batchSize {
		q.inOrder = append(q.inOrder, k)
		return
	}
	shard, rest := k.split()
	q.shards[shard] = append(q.shards[shard], rest)
	q.sharded++
}

// take removes a batch from each part of the queue, so that neither starves the other, and appends them to keys.
func (q *queue) take(keys []key) []key {
	keys = append(keys, shift(&q.inOrder, batchSize)...)
	for room := batchSize; room > 0 && q.sharded > 0; {
		for _, rest := range shift(&q.shards[q.turn], room) {
			keys = append(keys, join(q.turn, rest))
			room, q.sharded = room-1, q.sharded-1
		}
		if len(q.shards[q.turn]) == 0 {
			q.turn++
		}
	}
	return keys
}

// shift removes up to n from the front of a list, which lets its memory go with the last.
func shift[T any](list *[]T, n int) []T {
	all := *list
	if n >= len(all) {
		*list = nil
		return all
	}
	*list = all[n:]
	return all[:n]
}

package step

import (
	"encoding/binary"
	"math/bits"
)

// The head of a record, #12= NAME( is read eight bytes at a time, as a large
// model has millions.
const (
	maxDigits   = 15
	maxSpelling = 64
	headWindow  = 128

	ones  = 0x0101010101010101
	highs = 0x8080808080808080
)

// classCache knows a class by a seeded 64-bit hash of all that follows a
// record's equals sign up to its bracket, blanks included.
type classCache struct {
	seed  uint64
	slots [1 << 10]struct {
		hash  uint64
		class Class
	}
}

func (c *classCache) add(spelling []byte, class Class) {
	var head [headWindow]byte
	copy(head[:], spelling)
	hash, _ := c.hash(&head, 0)
	slot := &c.slots[hash%uint64(len(c.slots))]
	if slot.class != 0 {
		slot = &c.slots[(hash^1)%uint64(len(c.slots))]
	}
	slot.hash, slot.class = hash, class
}

// hash returns the hash of the spelling that starts at from, and the place of
// its bracket, or -1.
func (c *classCache) hash(head *[headWindow]byte, from int) (hash uint64, open int) {
	hash = c.seed
	for i := from & 31; i < from&31+maxSpelling; i += 8 {
		word := binary.LittleEndian.Uint64(head[i:])
		others := word ^ '('*ones
		brackets := (others - ones) &^ others & highs
		high, low := bits.Mul64(hash^word&(brackets^(brackets-1)), 0x9e3779b97f4a7c15)
		if hash = high ^ low; brackets != 0 {
			return hash, i + bits.TrailingZeros64(brackets)/8
		}
	}
	return 0, -1
}

// usualHead reads a head whose spelling is in the cache, and else returns class
// 0. open is the place of the bracket.
func (c *classCache) usualHead(head *[headWindow]byte) (number uint64, class Class, open int) {
	word := binary.LittleEndian.Uint64(head[1:]) ^ '0'*ones
	digits := bits.TrailingZeros64((word+(0x80-10)*ones|word)&highs) / 8
	if digits == 0 {
		return 0, 0, 0
	}
	word <<= (8 - digits) * 8 & 63
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	number = (word*10000 + word>>32) & 0xffffffff
	i := 1 + digits
	if head[i] != '=' {
		for ; i <= maxDigits && isDigit(head[i]); i++ {
			number = number*10 + uint64(head[i]-'0')
		}
		if head[i] == ' ' {
			i++
		}
		if head[i] != '=' {
			return 0, 0, 0
		}
	}
	hash, open := c.hash(head, i+1)
	slot := &c.slots[hash%uint64(len(c.slots))]
	if slot.hash != hash {
		if slot = &c.slots[(hash^1)%uint64(len(c.slots))]; slot.hash != hash {
			return 0, 0, 0
		}
	}
	return number, slot.class, open
}

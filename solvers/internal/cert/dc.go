package cert

// Ranges says that interval arithmetic over the variables' domains proves
// the claim: it bounds the cost, or shows that the constraints cannot all hold.
type Ranges struct{}

// Kind names the certificate.
func (Ranges) Kind() string { return "interval enclosure" }

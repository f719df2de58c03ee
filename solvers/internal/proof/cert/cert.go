// Package cert holds the certificates that methods write and package verify
// reads. They are data alone, so that the two sides share no reasoning.
package cert

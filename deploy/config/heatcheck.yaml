# The configuration of the Compose file and of the systemd unit. A file's path
# is relative to this folder.

# public_url: https://heatcheck.example.com

# tokens:
#   - name: viewers
#     token_file: secrets/viewers
#     access: read

# destinations:
#   - name: tracker
#     kind: github
#     repository: acme/tower
#     token_file: secrets/github

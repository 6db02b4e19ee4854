/* The temporary folders that commands make. */
#ifndef CLI_FOLDER_H
#define CLI_FOLDER_H

/* Removes as much as it can of a folder, following no link and entering no other file system. */
void remove_folder(const char *path);

#endif

// Two writers and a reader.

#include <pthread.h>
#include <stddef.h>

void *writer(void *value);
void *reader(void *unused);

int main(void)
{
    pthread_t threads[3];
    pthread_create(&threads[0], NULL, writer, (void *)1);
    pthread_create(&threads[1], NULL, writer, (void *)2);
    pthread_create(&threads[2], NULL, reader, NULL);
    for (int i = 0; i < 3; i++)
        pthread_join(threads[i], NULL);
}
